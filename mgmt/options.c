#include "mgmt/options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"

enum { EXIT_USAGE = 2 };

#define USAGE "usage: pewterd -c FILE [--state-dir DIR] [--check]\n"

static const char help[] = USAGE
	"\n"
	"An MPLS provider-edge router. It stays in the foreground and logs to standard error.\n"
	"SIGHUP reloads FILE; SIGTERM and SIGINT stop it.\n"
	"\n"
	"  -c, --config FILE    the configuration\n"
	"      --state-dir DIR  holds remembered indexes, stored rows and, if given, the control\n"
	"                       socket. Made if missing (default " STATE_DIR_DEFAULT ")\n"
	"      --check          check FILE and exit: needs no privileges and writes nothing\n"
	"  -h, --help           print this\n"
	"      --version        print the version\n";

static const struct option long_options[] = {
	{"config", required_argument, NULL, 'c'}, {"state-dir", required_argument, NULL, 's'},
	{"check", no_argument, NULL, 'k'},        {"help", no_argument, NULL, 'h'},
	{"version", no_argument, NULL, 'v'},      {0},
};

static _Noreturn void leave(int status, const char *text)
{
	fputs(text, status == EXIT_SUCCESS ? stdout : stderr);
	exit(status);
}

struct options options_parse(int argc, char **argv)
{
	struct options options = {0};

	for (int option; (option = getopt_long(argc, argv, "c:h", long_options, NULL)) != -1;)
		switch (option) {
		case 'c':
			options.file = optarg;
			break;
		case 's':
			options.state_dir = optarg;
			break;
		case 'k':
			options.check = true;
			break;
		case 'h':
			leave(EXIT_SUCCESS, help);
		case 'v':
			leave(EXIT_SUCCESS, "pewterd " PEWTER_VERSION "\n");
		default:
			leave(EXIT_USAGE, USAGE);
		}
	if (optind < argc)
		log_error("unexpected argument \"%s\"", argv[optind]);
	else if (!options.file)
		log_error("name the configuration file with -c");
	else
		return options;
	leave(EXIT_USAGE, USAGE);
}
