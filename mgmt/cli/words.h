/* Lists of words with a space between them, and choosing from one by abbreviation. */
#pragma once

#include "base/util.h"

struct words {
	char s[768];
};

/* Takes the first word off `*list`, which may be NULL. False if there is none. */
bool words_take(const char **list, struct text *word);

/* Does nothing if the word is there already. */
void words_add(struct words *list, const char *word);

/* From 0, or -1 if it is not there. */
int words_place(const char *list, const char *word);

/* Those that `typed` can stand for: itself, or else all that begin with it. */
struct words words_meant(const char *list, const char *typed);

/* With commas, for a message. */
struct words words_listed(const char *list);

/* The place of the one word that `typed` stands for, or -1. `noun` is for the message. */
int words_choose(const char *list, const char *typed, const char *noun);
