/* The system group's directives in snmpd.conf. */
#pragma once

void system_register_directives(void);
