net_sources = files(
  'action.c', 'address.c', 'conduit.c', 'drop.c', 'fib.c', 'iface.c', 'iface_address.c', 'ingress.c', 'lpm.c',
  'neighbor.c', 'nexthop.c', 'path.c', 'resolve.c', 'rib.c', 'traffic.c', 'vpn_id.c',
)
net = declare_dependency(
  link_with: static_library('net', net_sources, dependencies: base),
  dependencies: base)
