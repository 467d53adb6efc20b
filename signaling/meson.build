signaling_sources = files('accept_pause.c', 'alarm.c', 'listener.c', 'signaling.c', 'stream.c')
signaling_needs = [dataplane, vrf, libevent]
subdir('kernel')
subdir('ldp')
subdir('bgp')

signaling = declare_dependency(
  link_with: static_library('signaling', signaling_sources, dependencies: signaling_needs),
  dependencies: signaling_needs)
