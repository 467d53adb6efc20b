base_sources = files(
  'clock.c', 'counter.c', 'error.c', 'event.c', 'index.c', 'list.c', 'log.c', 'meter.c', 'pages.c',
  'policer.c', 'pool.c', 'rcu.c', 'status.c', 'txn.c', 'util.c',
)
base_needs = [dpdk, libbsd, threads]
base = declare_dependency(
  link_with: static_library('base', base_sources, include_directories: root, dependencies: base_needs),
  include_directories: root, dependencies: base_needs)
