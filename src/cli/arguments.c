#include "cli/arguments.h"

#include "job/names.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

static const char *const command_names[] = {"run", "check", "status", "merge", "keys", "help"};

/* The options that each command takes, and how many files. */
static const struct {
    const char *options;
    int fewest_files, most_files;
    const char *files;
} command_forms[] = {
    [COMMAND_RUN] = {"osltwq", 1, 1, "one job file"},
    [COMMAND_CHECK] = {"s", 1, 1, "one job file"},
    [COMMAND_STATUS] = {"", 1, 1, "one result file"},
    [COMMAND_MERGE] = {"owq", 1, SHARDS_LIMIT, "the shards' files"},
    [COMMAND_KEYS] = {"", 0, 0, "no file"},
};

static const struct option options[] = {
    {"output", required_argument, NULL, 'o'},
    {"set", required_argument, NULL, 's'},
    {"time-limit", required_argument, NULL, 'l'},
    {"shard", required_argument, NULL, 't'},
    {"overwrite", no_argument, NULL, 'w'},
    {"quiet", no_argument, NULL, 'q'},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {NULL, 0, NULL, 0},
};

/* Reads digits and then `end`, and moves past both. */
static bool take_whole(const char **cursor, char end, double *value) {
    const size_t digits = strspn(*cursor, DIGITS);
    if (digits == 0 || digits > 9 || (*cursor)[digits] != end) {
        return false;
    }
    *value = (double)strtol(*cursor, NULL, 10);
    *cursor += digits + (end != '\0');
    return true;
}

/* 0 if it is not a duration. */
static double read_duration(const char *value) {
    static const char units[] = "smhd";
    static const double unit_seconds[] = {1, 60, 3600, 86400};
    const size_t length = strspn(value, DIGITS ".");
    if (length > 0 && value[length] && strchr(units, value[length]) && value[length + 1] == '\0') {
        char *end;
        const double number = strtod(value, &end);
        return end == value + length ? number * unit_seconds[strchr(units, *end) - units] : 0;
    }
    double days = 0;
    double hours;
    double minutes;
    double seconds;
    take_whole(&value, '-', &days);
    if (!take_whole(&value, ':', &hours) || !take_whole(&value, ':', &minutes) ||
        !take_whole(&value, '\0', &seconds) || minutes >= 60 || seconds >= 60) {
        return 0;
    }
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds;
}

static bool read_shard(const char *value, shard *part, failure *error) {
    const char *cursor = value;
    double index;
    double count;
    if (!take_whole(&cursor, '/', &index) || !take_whole(&cursor, '\0', &count) || index >= count ||
        count > SHARDS_LIMIT) {
        return refuse(error, "--shard %.60s: use I/N, with I from 0 to N - 1 and N at most %d",
                      value, SHARDS_LIMIT);
    }
    *part = (shard){(int)index, (int)count};
    return true;
}

static bool take_option(arguments *self, int option, const char *value, failure *error) {
    switch (option) {
    case 'o':
        if (self->output) {
            return refuse(error, "-o is given twice; keep one");
        }
        self->output = value;
        return true;
    case 's':
        self->assignments[self->assignment_count++] = value;
        return true;
    case 'l':
        self->time_limit = read_duration(value);
        return self->time_limit > 0 ||
               refuse(error,
                      "--time-limit %.60s: use a positive time such as 90s, 30m, 2h or HH:MM:SS",
                      value);
    case 't':
        return read_shard(value, &self->part, error);
    case 'w':
        self->overwrite = true;
        return true;
    default:
        self->quiet = true;
        return true;
    }
}

static const char *option_name(int option) {
    const struct option *row = options;
    while (row->val != option) {
        row++;
    }
    return row->name;
}

/* argv[0] is the command. */
static bool parse_options(arguments *self, int argc, char **argv, failure *error) {
    const char *name = command_names[self->command];
    opterr = optind = 0;
    for (int option, at = 1; (option = getopt_long(argc, argv, "-:o:qh", options, NULL)) != -1;
         at = optind) {
        if (option == 1) {
            self->files[self->file_count++] = optarg;
        } else if (option == 'h' || option == 'V') {
            self->command = option == 'h' ? COMMAND_HELP : COMMAND_VERSION;
            return true;
        } else if (option == ':') {
            return refuse(error, "%.60s needs a value", argv[at]);
        } else if (option == '?') {
            return refuse(error, "unknown option %.60s; see starcomp --help", argv[at]);
        } else if (!strchr(command_forms[self->command].options, option)) {
            return refuse(error, "%s does not take --%s; see starcomp --help", name,
                          option_name(option));
        } else if (!take_option(self, option, optarg, error)) {
            return false;
        }
    }
    while (optind < argc) {
        self->files[self->file_count++] = argv[optind++];
    }
    if (self->file_count < command_forms[self->command].fewest_files ||
        self->file_count > command_forms[self->command].most_files) {
        return refuse(error, "%s takes %s, and got %d; see starcomp --help", name,
                      command_forms[self->command].files, self->file_count);
    }
    return self->output || !strchr(command_forms[self->command].options, 'o') ||
           refuse(error, "%s needs a result file: add -o OUT.h5", name);
}

bool arguments_parse(int argc, char **argv, arguments *out, failure *error) {
    *out = (arguments){.command = COMMAND_HELP,
                       .files = allocate((size_t)argc, sizeof(char *)),
                       .assignments = allocate((size_t)argc, sizeof(char *)),
                       .part = {0, 1}};
    if (argc < 2) {
        return refuse(
            error,
            "no command; start with `starcomp run JOB.ini -o OUT.h5`, or see starcomp --help");
    }
    if (strcmp(argv[1], "--version") == 0) {
        out->command = COMMAND_VERSION;
        return true;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0) {
        return true;
    }
    const int found = names_find("command", argv[1], command_names, COMMAND_HELP + 1, error);
    if (found < 0) {
        return false;
    }
    out->command = (command)found;
    return out->command == COMMAND_HELP || parse_options(out, argc - 1, argv + 1, error);
}

void arguments_destroy(arguments *self) {
    free(self->files);
    free(self->assignments);
}
