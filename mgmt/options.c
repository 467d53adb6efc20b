#include "mgmt/options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"

enum { EXIT_USAGE = 2 };

#define USAGE                                                                                      \
	"usage: pewterd -c FILE [--state-dir DIR] [--check [--host]]\n"                            \
	"       pewterd --bind|--unbind NIC...\n"                                                  \
	"       pewterd --bind|--unbind -c FILE\n"

static const char help[] = USAGE
	"\n"
	"An MPLS provider-edge router. It stays in the foreground and logs to standard error.\n"
	"SIGHUP reloads FILE; SIGTERM and SIGINT stop it.\n"
	"\n"
	"  -c, --config FILE    the configuration\n"
	"      --state-dir DIR  holds remembered indexes, stored rows and, if given, the control\n"
	"                       socket. Made if missing (default " STATE_DIR_DEFAULT ")\n"
	"      --check          check FILE and exit: needs no privileges and writes nothing\n"
	"      --host           with --check: say what this machine lacks for FILE, and what to run\n"
	"      --bind           give NICs to vfio-pci, but none that the host itself uses, and exit.\n"
	"                       A NIC is a PCI address or an interface\n"
	"      --unbind         give them back to Linux, and exit\n"
	"  -h, --help           print this\n"
	"      --version        print the version\n";

static const struct option long_options[] = {
	{"config", required_argument, NULL, 'c'},
	{"state-dir", required_argument, NULL, 's'},
	{"check", no_argument, NULL, 'k'},
	{"help", no_argument, NULL, 'h'},
	{"host", no_argument, NULL, 'm'},
	{"bind", no_argument, NULL, 'b'},
	{"unbind", no_argument, NULL, 'u'},
	{"version", no_argument, NULL, 'v'},
	{0},
};

static _Noreturn void leave(int status, const char *text)
{
	fputs(text, status == EXIT_SUCCESS ? stdout : stderr);
	exit(status);
}

static void choose(struct options *options, enum job job)
{
	if (options->job != JOB_RUN && options->job != job) {
		log_error("give only one of --check, --bind and --unbind");
		leave(EXIT_USAGE, USAGE);
	}
	options->job = job;
}

static bool make_sense(const struct options *options)
{
	bool binds = options->job == JOB_BIND || options->job == JOB_UNBIND;

	if (options->nic_count && (options->file || !binds))
		log_error("unexpected argument \"%s\"", options->nics[0]);
	else if (!options->file && !options->nic_count)
		log_error("name %sthe configuration file with -c", binds ? "the NICs, or " : "");
	else if (options->host && options->job != JOB_CHECK)
		log_error("--host goes with --check");
	else
		return true;
	return false;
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
			choose(&options, JOB_CHECK);
			break;
		case 'b':
			choose(&options, JOB_BIND);
			break;
		case 'u':
			choose(&options, JOB_UNBIND);
			break;
		case 'm':
			options.host = true;
			break;
		case 'h':
			leave(EXIT_SUCCESS, help);
		case 'v':
			leave(EXIT_SUCCESS, "pewterd " PEWTER_VERSION "\n");
		default:
			leave(EXIT_USAGE, USAGE);
		}
	options.nics = (const char *const *)argv + optind;
	options.nic_count = argc - optind;
	if (!make_sense(&options))
		leave(EXIT_USAGE, USAGE);
	return options;
}
