// Stands in for the myinit handout's header, whose breakpoint does nothing outside gdb.

#pragma once

#define breakpoint() ((void)0)
