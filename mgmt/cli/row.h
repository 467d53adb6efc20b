/* One row of a reply: a JSON object, built field by field. Field names are for ever. */
#pragma once

#include <jansson.h>

#include "net/nexthop.h"

/* What a row makes of a counter and its mark, which is where it stood when last cleared. */
enum counting { SINCE_START, SINCE_CLEARED, CLEARING };

struct row {
	json_t *fields; /* NULL once memory has run out, so no row goes out with a field missing */
	enum counting counting;
};

/* Takes `value`. */
void put(struct row *row, const char *field, json_t *value);

void put_number(struct row *row, const char *field, uint64_t number);
void put_bool(struct row *row, const char *field, bool value);
void put_count(struct row *row, const char *field, uint64_t count, uint64_t *mark);

/* In hexadecimal. */
void put_bytes(struct row *row, const char *field, const void *bytes, size_t size);

/* A string or a number of another row as a string; null for anything else. */
void put_as_text(struct row *row, const char *field, json_t *value);

/* These give null for nothing: 0, NULL, empty text, or an address of no family. */
void put_nonzero(struct row *row, const char *field, uint64_t number);
void put_text(struct row *row, const char *field, const char *text);
void put_address(struct row *row, const char *field, const struct address *address);
void put_mac(struct row *row, const char *field, mac_t mac);
void put_iface(struct row *row, const char *field, const struct iface *iface);

/* An empty list, then its items one by one. append() takes `item`. */
void put_list(struct row *row, const char *field);
void append(struct row *row, const char *field, json_t *item);

void put_labels(struct row *row, const char *field, const struct labels *labels);

/* The fields `interface` and `transport_labels`, of the first way that `path` has. While it has
 * none, the interface is the one that was asked for, if any. */
void put_path(struct row *row, const struct path *path, uint32_t ifindex);

/* The field `tunnel`: the name of the one that `nexthop`, which may be NULL, rides on. */
void put_tunnel(struct row *row, const struct nexthop *nexthop);

/* The fields `up` and `reason`. */
void put_state(struct row *row, enum reason reason);

/* The fields rx_ and tx_ `packets`, `octets`, `errors` and `discards`. */
void put_traffic(struct row *row, const struct iface *iface);

/* JSON holds only UTF-8. Any other text is given escaped, as the log and the tables show it. */
json_t *text_value(const char *text);
