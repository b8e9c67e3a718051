/* What a job costs in memory. */
#ifndef STARCOMP_ENGINE_MEMORY_H
#define STARCOMP_ENGINE_MEMORY_H

#include "job/job.h"

/* Peak resident bytes of a rank, at the job's largest point. */
double memory_per_rank(const job *job);

#endif
