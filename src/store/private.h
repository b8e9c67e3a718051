/* An open result file. Private to store/. */
#ifndef STARCOMP_STORE_PRIVATE_H
#define STARCOMP_STORE_PRIVATE_H

#include "store/h5.h"
#include "store/store.h"

extern const char *const origin_names[ORIGIN_FIELDS];

struct store {
    char *path;
    const job *job;
    store_header header;
    int descriptor; /* to sync through, since MPI_File_sync is collective; -1 if read-only */
    hid_t file;
    hid_t fields[RECORD_FIELDS];
    char *column; /* one field of a chunk of records */

    /* The arrays of one point are open at a time. */
    int point;
    starcomp_settings settings;
    hid_t parts[ARRAYS][2];
    double *part_values;
};

/* These set the message from HDF5's reason, and return false. */
bool store_read_failed(const store *self, failure *error);
bool store_write_failed(const store *self, failure *error);

/* False, with the message, if a long pass is to be abandoned. */
bool store_may_go_on(failure *error);

bool store_read_header(store *self, failure *error);
void store_close_point(store *self);

#endif
