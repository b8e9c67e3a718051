/* Requests to stop: signals and the time limit. */
#ifndef STARCOMP_ENGINE_STOP_H
#define STARCOMP_ENGINE_STOP_H

/* A positive reason is a signal's number. */
enum { STOP_NONE = 0, STOP_TIME_LIMIT = -1, STOP_ERROR = -2 };

/* From now on SIGUSR1, SIGTERM and SIGINT ask for a stop, as does the end of `seconds` (0: never).
 */
void stop_arm(double seconds);

int stop_reason(void);
const char *stop_describe(int reason);

#endif
