oam_sources = files(
  'bfd.c', 'bfd_directory.c', 'bfd_machine.c', 'bfd_packet.c', 'bfd_slot.c', 'bfd_status.c',
  'channel.c',
  'echo.c',
  'echo_binding.c',
  'echo_fec.c',
  'echo_legs.c',
  'echo_map.c',
  'echo_pw.c',
  'echo_responder.c',
  'echo_target.c',
  'echo_tunnel.c',
  'leg.c',
  'me.c',
  'me_status.c',
  'meg.c',
  'mep.c',
  'mep_id.c',
  'protection.c',
  'protection_run.c',
  'psc.c',
  'psc_end.c',
  'psc_machine.c',
)

oam_needs = [fdb, vrf]
oam = declare_dependency(
  link_with: static_library('oam', oam_sources, dependencies: oam_needs),
  dependencies: oam_needs)
