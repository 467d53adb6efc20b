#include "config/process.h"

#include <errno.h>
#include <grp.h>
#include <netdb.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include "config/devices.h"

struct dataplane_config workers_default(void)
{
	/* Asked once, because this thread is later moved off the workers' CPUs. */
	static int last = -1;
	cpu_set_t allowed;

	if (last < 0) {
		last = get_nprocs_conf() - 1;
		if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
			while (last > 0 && !CPU_ISSET(last, &allowed))
				last--;
	}
	return (struct dataplane_config){.cpus = {last}, .worker_count = 1};
}

bool read_workers(const struct field *field, const config_setting_t *value, void *place)
{
	const struct field cpu = {"", 0, sizeof(unsigned), NUMBER(0, get_nprocs_conf() - 1)};
	struct dataplane_config *config = place;

	if (!list_check(field, value))
		return false;
	config->worker_count = config_setting_length(value);
	for (unsigned i = 0; i < config->worker_count; i++) {
		if (!read_number(&cpu, config_setting_get_elem(value, i), &config->cpus[i]))
			return fail(ERROR_INVALID, NULL, "this machine has no such CPU: %s",
				    error_last()->text);
		for (unsigned j = 0; j < i; j++)
			if (config->cpus[j] == config->cpus[i])
				return fail(ERROR_CONFLICT, NULL,
					    "CPU %u is named twice; each worker needs its own",
					    config->cpus[i]);
	}
	return true;
}

bool write_workers(const struct field *field UNUSED, const void *place, struct printer *out)
{
	const struct dataplane_config *config = place;

	for (unsigned i = 0; i < config->worker_count; i++)
		print_raw(out, i ? ", %u" : "[ %u", config->cpus[i]);
	return print_raw(out, " ]");
}

bool write_eal_arguments(const struct field *field UNUSED, const void *place, struct printer *out)
{
	const struct eal_arguments *arguments = place;

	return write_texts(arguments->words, arguments->count, out);
}

bool read_eal_arguments(const struct field *field, const config_setting_t *value, void *place)
{
	struct eal_arguments *arguments = place;

	return read_texts(field, value, arguments->words, &arguments->count);
}

/* From the directory of the file that has the setting. */
static bool make_absolute(const config_setting_t *value, char path[PATH_MAX])
{
	char here[PATH_MAX] = "", directory[PATH_MAX];
	const char *name = config_setting_get_string(value);

	if (!path_beside(here, sizeof here, place_of(value).path, "."))
		return false;
	if (!realpath(here, directory))
		return fail(ERROR_SYSTEM, NULL, "cannot find %s: %s", here, strerror(errno));
	snprintf(here, sizeof here, "%s/", strcmp(directory, "/") ? directory : "");
	return path_beside(path, PATH_MAX, here, name);
}

/* The file holds secrets, so it need not be readable by whoever runs --check. */
static bool read_existing_path(const struct field *field, const config_setting_t *value,
			       void *place)
{
	if (!read_text(field, value, place) || !make_absolute(value, place))
		return false;
	return access(place, F_OK) == 0 || errno == EACCES ||
	       fail(ERROR_INVALID, NULL, "cannot find %s: %s", (char *)place, strerror(errno));
}

static bool read_socket(const struct field *field, const config_setting_t *value, void *place)
{
	const char *text = place;

	if (!read_text(field, value, place))
		return false;

	bool has_transport = text[strcspn(text, ":/")] == ':';

	return has_transport || make_absolute(value, place);
}

static const struct field snmp_fields[] = {
	{"config", IN(struct snmp_spec, settings.config), read_existing_path, write_text, .min = 1},
	{"agentx", IN(struct snmp_spec, settings.agentx), read_socket, write_text, .min = 1},
	{"notifications", IN(struct snmp_spec, settings.notifications), FLAG},
	{"illegal_label_threshold", IN(struct snmp_spec, settings.illegal_label_threshold),
	 NUMBER(0, UINT32_MAX)},
	{0},
};

static bool check_snmp(void *subject)
{
	struct snmp_spec *spec = subject;

	spec->settings.enabled = true;
	if (*spec->settings.config)
		return FORBID(spec->at, "with config: use one or the other", "agentx");
	return *spec->settings.agentx ||
	       fail(ERROR_INVALID, NULL,
		    "give config (a file of snmpd.conf directives) or agentx (the host snmpd's socket)");
}

const struct schema snmp_schema = {snmp_fields, .check = check_snmp};

/* Names are not taken: looking one up could hold the management thread. */
static bool parse_endpoint(struct metrics_settings *metrics)
{
	const struct addrinfo numeric = {.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM};
	char host[sizeof metrics->listen], port[sizeof "65535"], rest;
	struct addrinfo *found;

	if (sscanf(metrics->listen, "[%63[^]]]:%5[0-9]%c", host, port, &rest) != 2 &&
	    sscanf(metrics->listen, "%63[0-9.]:%5[0-9]%c", host, port, &rest) != 2)
		return false;

	unsigned long number = strtoul(port, NULL, 10);

	if (!number || number > UINT16_MAX || getaddrinfo(host, port, &numeric, &found))
		return false;
	metrics->address_size = found->ai_addrlen;
	memcpy(&metrics->address, found->ai_addr, found->ai_addrlen);
	freeaddrinfo(found);
	return true;
}

static bool check_metrics(void *subject)
{
	struct metrics_spec *spec = subject;

	return parse_endpoint(&spec->settings) ||
	       fail(ERROR_INVALID, "listen",
		    "expected an address and a port, such as \"127.0.0.1:9364\" or \"[::]:9364\", not \"%s\"",
		    spec->settings.listen);
}

static const struct field metrics_fields[] = {
	{"listen", IN(struct metrics_spec, settings.listen), TEXT, .min = 1, REQUIRED},
	{0},
};

const struct schema metrics_schema = {metrics_fields, .check = check_metrics};

static bool find_group(const char *name, gid_t *gid)
{
	char members[1 << 16];
	struct group group, *found;

	getgrnam_r(name, &group, members, sizeof members, &found);
	if (found)
		*gid = found->gr_gid;
	return found;
}

struct control_settings control_default(void)
{
	struct control_settings control = {.gid = getegid()};

	find_group("pewter", &control.gid);
	return control;
}

static bool check_control(void *subject)
{
	struct control_settings *control = &((struct control_spec *)subject)->settings;

	return find_group(control->group, &control->gid) ||
	       fail(ERROR_INVALID, "group",
		    "this machine has no group \"%s\"; make it with `groupadd --system`",
		    control->group);
}

static const struct field control_fields[] = {
	{"group", IN(struct control_spec, settings.group), TEXT, .min = 1, REQUIRED},
	{0},
};

const struct schema control_schema = {control_fields, .check = check_control};
