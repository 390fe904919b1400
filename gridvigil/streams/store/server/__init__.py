"""The Redis server: connecting to it, following a failover, and running an embedded one."""
