#include "mgmt/cli/configuration/transcript.h"

#include "mgmt/snmp/engine/store.h"

enum { STEPS_A_TURN = 8 };

bool transcript_start(struct transcript *transcript, bool is_flat)
{
	*transcript = (struct transcript){listing_start(is_flat), .saves = store_saves};
	return transcript->listing;
}

void transcript_stop(struct transcript *transcript)
{
	listing_free(transcript->listing);
}

static void step(struct transcript *transcript, struct printer *out)
{
	if (listing_step(transcript->listing) || unsaid_step(&transcript->unsaid, out))
		return;
	transcript->is_mixed = transcript->saves != store_saves;
	if (transcript->is_mixed && !out->is_flat)
		print_note(out, "The configuration changed while this was printed.");
	print_end(out);
	transcript->is_whole = true;
}

enum flow transcript_next(struct transcript *transcript, char **line)
{
	struct printer *out = listing_printer(transcript->listing);

	for (unsigned steps = 0; !out->is_spoilt; steps++) {
		if ((*line = printer_take_line(out)))
			return FLOW_ROW;
		if (transcript->is_whole)
			break;
		if (steps == STEPS_A_TURN)
			return FLOW_WAIT;
		step(transcript, out);
	}
	if (out->is_spoilt)
		fail(ERROR_LIMIT, NULL, "out of memory");
	else if (transcript->is_mixed)
		fail(ERROR_CONFLICT, NULL, "the configuration changed meanwhile; try again");
	else
		return FLOW_DONE;
	return FLOW_FAILED;
}
