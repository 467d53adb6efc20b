#include "net/drop.h"

#define DROP_INFO(id, name, class, help) [DROP_##id] = {name, help, DROP_IS_##class},

const struct drop_info drop_infos[DROP_COUNT] = {DROPS(DROP_INFO)};
