subdir('host')
subdir('oam')
subdir('observe')
subdir('port')
subdir('tap')

forward_sources = files(
  'forward/bridge.c', 'forward/depart.c', 'forward/ethernet.c', 'forward/exception.c',
  'forward/flow.c', 'forward/fragment.c', 'forward/ip.c', 'forward/ip_checks.c',
  'forward/ip_options.c', 'forward/mpls.c',
)

# Pairing scalar stores into vectors only lengthens the packet path's dependency chains.
forward_args = cc.get_supported_arguments('-fno-tree-vectorize')

dataplane_needs = [oam, libevent, libpcap, port_needs]

# The quick path for each width of vector. base/vectors.h chooses among them at run time.
vector_args = {'128': []}
if host_machine.cpu_family() == 'x86_64'
  avx2 = ['-mavx2', '-mbmi', '-mbmi2', '-mmovbe', '-mtune=generic']
  vector_args += {'256': avx2, '512': avx2 + '-mavx512f'}
endif

quick_paths = []
foreach width, args : vector_args
  quick_paths += static_library('quick_' + width, 'quick/run.c', dependencies: dataplane_needs,
    c_args: forward_args + args + ['-DQUICK_RUN=quick_run_' + width,
                                   '-DQUICK_VECTORS=VECTORS_' + width])
endforeach

dataplane = declare_dependency(
  link_with: static_library('dataplane',
    'dataplane.c', 'handoff.c', 'inject.c', 'punt.c', 'worker.c',
    forward_sources, host_sources, oam_worker_sources, observe_sources, port_sources, tap_sources,
    link_whole: quick_paths, c_args: forward_args, dependencies: dataplane_needs),
  dependencies: dataplane_needs)
