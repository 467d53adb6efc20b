oam_sources = files(
  'channel.c',
  'mep_id.c',
  'psc.c',
  'psc_end.c',
  'psc_machine.c',
)

oam_needs = [fdb, vrf]
oam = declare_dependency(
  link_with: static_library('oam', oam_sources, dependencies: oam_needs),
  dependencies: oam_needs)
