base_needs = [dpdk, libbsd, threads]
base = declare_dependency(
  link_with: static_library('base',
    'clock.c', 'counter.c', 'error.c', 'event.c', 'index.c', 'list.c', 'log.c', 'meter.c', 'pages.c',
    'policer.c', 'pool.c', 'rcu.c', 'status.c', 'txn.c', 'util.c',
    include_directories: root, dependencies: base_needs),
  include_directories: root, dependencies: base_needs)
