# The dataplane library is built from port_sources, and depends on port_needs.
port_sources = files(
  'af_packet.c', 'af_xdp.c', 'bond.c', 'buffers.c', 'chatter.c', 'device.c', 'eal.c', 'ethdev.c',
  'ethtool.c', 'kernel.c', 'memif.c', 'memory.c', 'netdev.c', 'netlink.c', 'nic.c', 'offload.c',
  'pci.c', 'ports.c', 'replug.c', 'shortage.c', 'silence.c', 'sysfs.c', 'vdev.c',
)

# DPDK loads its drivers as plugins, and pkg-config leaves them out. We call these two directly.
dpdk_libdir = dpdk.get_variable(pkgconfig: 'libdir', default_value: '/usr/lib')
port_needs = [
  dependency('libbpf'), dependency('libxdp'), dependency('libmnl'), dependency('numa'),
  cc.find_library('rte_net_bond', dirs: dpdk_libdir),
  cc.find_library('rte_net_ring', dirs: dpdk_libdir),
]
