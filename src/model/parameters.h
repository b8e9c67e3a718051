/* The table of parameters. It drives defaults, validation, job files, help and result files. */
#ifndef STARCOMP_MODEL_PARAMETERS_H
#define STARCOMP_MODEL_PARAMETERS_H

#include "starcomp/starcomp.h"

typedef enum { PARAMETER_COUNT, PARAMETER_REAL, PARAMETER_CHOICE } parameter_kind;

/* What a parameter bears on. */
typedef enum {
    ROLE_SOLVE,   /* the solves, but not the draw */
    ROLE_SHAPE,   /* the draw, and the solves on any channels */
    ROLE_CHANNELS /* the drawn channels alone */
} parameter_role;

typedef struct {
    const char *name;
    parameter_role role;
    const char *section;
    parameter_kind kind;
    size_t offset; /* in starcomp_settings: a double for a real, otherwise an int */
    const char *unit;
    double initial, lowest, highest;
    const char *const *choices; /* the names of 0 ... highest */
    const char *help;
} parameter;

/* The table starts with these, which every result file lists by point. */
enum { KEY_K, KEY_KR, KEY_M, KEY_N, KEY_SNR_DB, PRIMARY_KEYS };
enum { PARAMETERS_LIMIT = 64 };

extern const parameter parameters[];
extern const int parameter_count;

/* The place in the table of a parameter that exists. */
int parameter_index(const char *name);

double parameter_get(const parameter *key, const starcomp_settings *settings);
void parameter_set(const parameter *key, starcomp_settings *settings, double value);

/* False, with a message, if the value is outside the key's range. */
bool parameter_allows(const parameter *key, double value, char *message, size_t size);

/* NULL if the settings are valid. Otherwise writes a message, and returns the name of the key at
 * fault; `other` names a second key that is involved, or the same one. */
const char *settings_check(const starcomp_settings *settings, const char **other, char *message,
                           size_t size);

double settings_noise_watts(const starcomp_settings *settings);
double settings_power_watts(const starcomp_settings *settings);

#endif
