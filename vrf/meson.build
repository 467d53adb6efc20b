vrf = declare_dependency(
  link_with: static_library('vrf', 'limits.c', 'room.c', 'vrf.c', dependencies: lsr),
  dependencies: lsr)
