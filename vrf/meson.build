vrf = declare_dependency(
  link_with: static_library('vrf', 'limits.c', 'vrf.c', dependencies: lsr),
  dependencies: lsr)
