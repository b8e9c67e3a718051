/* Passes over every record of a file, with its saved arrays. */
#ifndef STARCOMP_STORE_TRANSFER_H
#define STARCOMP_STORE_TRANSFER_H

#include "store/store.h"

/* Counts the records that claim to be solved but fail their checksums. With `erase`, they become
 * unsolved. */
bool store_verify(store *self, bool erase, long long *damaged, failure *error);

/* Copies the whole records of `from` into a file whose job covers its job. A record that is
 * there already must have the same result. */
bool store_copy(store *from, store *to, failure *error);

#endif
