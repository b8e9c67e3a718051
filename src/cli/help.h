#ifndef STARCOMP_CLI_HELP_H
#define STARCOMP_CLI_HELP_H

void help_usage(void);
void help_keys(void);
void help_version(const char *kernels);

#endif
