// Stands in for the header of the myinit handout. The solution's own declarations follow.

#pragma once

#include <stdbool.h>
#include <stddef.h>

#define ALIGNMENT 8
#define MAX_REQUEST_SIZE (1 << 30)
