/* What is in force, whoever made it, as a configuration file. It is printed a few items at a time.
 * Its place is a key and never a pointer, so the model may change between two steps. */
#pragma once

#include "config/printer.h"

struct listing;

struct listing *listing_start(bool is_flat);
void listing_free(struct listing *listing); /* which may be NULL */

/* Where the text goes. */
struct printer *listing_printer(struct listing *listing);

/* Prints a little more, which may be nothing. False once all is printed. */
bool listing_step(struct listing *listing);
