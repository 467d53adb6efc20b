subdir('host')
subdir('oam')
subdir('port')

forward_sources = files(
  'forward/bridge.c', 'forward/depart.c', 'forward/ethernet.c', 'forward/exception.c',
  'forward/flow.c', 'forward/fragment.c', 'forward/ip.c', 'forward/ip_checks.c',
  'forward/ip_options.c', 'forward/mpls.c',
)

# Pairing scalar stores into vectors only lengthens the packet path's dependency chains.
forward_args = cc.get_supported_arguments('-fno-tree-vectorize')

dataplane_needs = [oam, libevent, port_needs]
dataplane = declare_dependency(
  link_with: static_library('dataplane',
    'dataplane.c', 'handoff.c', 'inject.c', 'punt.c', 'worker.c',
    forward_sources, host_sources, oam_worker_sources, port_sources,
    c_args: forward_args, dependencies: dataplane_needs),
  dependencies: dataplane_needs)
