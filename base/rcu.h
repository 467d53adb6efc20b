/* Grace periods. Workers say when they hold no pointer into the tables; the writer waits for
 * that before it frees what it has unpublished. Workers never wait. */
#pragma once

enum { RCU_READERS_MAX = 128 };

/* A reader is online while it may use the tables, and goes offline before it sleeps. */
void rcu_register(unsigned reader);
void rcu_unregister(unsigned reader);
void rcu_online(unsigned reader);
void rcu_offline(unsigned reader);
void rcu_quiescent(unsigned reader);

/* Returns once no reader can still see anything unpublished before the call. */
void rcu_synchronize(void);
