/* The matrix operations of a group's backend. */
#ifndef STARCOMP_GROUP_SCALAPACK_H
#define STARCOMP_GROUP_SCALAPACK_H

#include "group/group.h"

/* Makes the group's BLACS grid, and fills in its backend's matrix operations. */
void scalapack_attach(group *self);
void scalapack_detach(group *self);

#endif
