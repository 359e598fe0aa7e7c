"""The plumbing: topics, sockets, runner, supervisor and recordings. Knows no gait."""
