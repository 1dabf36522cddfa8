"""The recreate step: where a removed station gets its stops, and with how many copies."""
