/* The whole core, for a build that takes the shim as one file. In this order no name hides another. */
#include "arrays.c"
#include "back_door.c"
#include "burst.c"
#include "lookahead.c"
#include "output.c"
#include "results.c"
#include "link.c"
#include "flash.c"
