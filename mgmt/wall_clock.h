/* No timer follows the wall clock, but the times in captures and in the journal do. So a step of it
 * is logged, for whoever reads those. */
#pragma once

void wall_clock_tick(void);
