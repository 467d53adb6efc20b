#include "tests/fuzz/client.h"

#include <event2/buffer.h>

static void wake(void *context UNUSED)
{
}

void client_ask(struct client *client, struct reader line)
{
	uint8_t *copy = exact_copy(line);

	client->waker = (struct waker){router.loop, wake};
	reply_start(&client->reply, (char *)copy, line.left, &client->waker);
	free(copy);
}

static void check_line(const char *line, size_t size)
{
	json_t *value = json_loadb(line, size, 0, NULL);
	const unsigned char *end = (const unsigned char *)line + size;

	if (!value)
		report_finding("the reply is not JSON: %s", line);
	for (const unsigned char *at = (const unsigned char *)line; at < end; at++)
		REQUIRE(*at >= ' ' && *at < 0x80);
	json_decref(value);
}

void client_read(struct client *client)
{
	struct evbuffer *output = evbuffer_new();
	size_t size = 1;

	while (size && !client->reply.finished) {
		MUST(output && reply_continue(&client->reply, output));
		size = 0;
		for (char *line; (line = evbuffer_readln(output, NULL, EVBUFFER_EOL_LF));
		     free(line))
			check_line(line, size = strlen(line));
		REQUIRE(evbuffer_get_length(output) == 0);
	}
	evbuffer_free(output);
}

void client_leave(struct client *client)
{
	reply_stop(&client->reply);
	*client = (struct client){0};
}
