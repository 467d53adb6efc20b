subdir('host')
subdir('oam')
subdir('observe')
subdir('port')

stage_sources = files('forward/bridge.c', 'forward/ethernet.c', 'forward/ip.c', 'forward/mpls.c')
forward_sources = stage_sources + files(
  'forward/depart.c', 'forward/exception.c', 'forward/flow.c', 'forward/fragment.c',
  'forward/ip_checks.c', 'forward/ip_options.c',
)

# Pairing scalar stores into vectors only lengthens the packet path's dependency chains.
forward_args = cc.get_supported_arguments('-fno-tree-vectorize')

dataplane_needs = [oam, libevent, libpcap, port_needs]

# The stages once more, without tracing; see forward/pipeline.h.
fast_stages = static_library('fast_stages', stage_sources,
  c_args: forward_args + '-DPIPELINE_FAST', dependencies: dataplane_needs)

dataplane = declare_dependency(
  link_with: static_library('dataplane',
    'dataplane.c', 'handoff.c', 'inject.c', 'punt.c', 'worker.c',
    forward_sources, host_sources, oam_worker_sources, observe_sources, port_sources,
    link_whole: fast_stages, c_args: forward_args, dependencies: dataplane_needs),
  dependencies: dataplane_needs)
