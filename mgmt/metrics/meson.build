metrics_needs = [cli, dependency('libevent_extra')]
metrics = declare_dependency(
  link_with: static_library('metrics', 'families.c', 'scrape.c', 'server.c',
    dependencies: metrics_needs),
  dependencies: metrics_needs)
