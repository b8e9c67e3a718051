/* From a job file's bytes to its lines: encodings, line ends and comments. */
#ifndef STARCOMP_JOB_LINES_H
#define STARCOMP_JOB_LINES_H

#include "util/failure.h"

/* The text in UTF-8 (or its own 8-bit encoding), without a byte-order mark. The caller frees it. */
bool lines_decode(const char *bytes, size_t length, char **decoded, failure *error);

/* Cuts the next line off *cursor; NULL at the end. LF, CRLF and CR all end a line. */
char *lines_next(char **cursor);

typedef struct {
    char mark;     /* #, ; or %; 0 if the line has no comment */
    bool attached; /* no blank stands before the mark */
    char *text;    /* after the mark */
} comment;

comment lines_cut_comment(char *line);

/* Without the blanks around it, no-break spaces included. */
char *lines_trim(char *line);

/* Replaces typographic minus signs, quotes and spaces with their ASCII forms. */
void lines_make_ascii(char *line);

#endif
