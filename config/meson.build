config_needs = [signaling, vrf, libconfig, dependency('zlib')]
config = declare_dependency(
  link_with: static_library('config',
    'addressing.c', 'attachment_ids.c',
    'bfd_sessions.c', 'bgp.c',
    'devices.c', 'directions.c', 'document.c', 'file.c', 'host_taps.c', 'identities.c', 'interfaces.c',
    'journal.c', 'labels.c', 'ldp.c',
    'listing.c', 'load.c', 'lsps.c', 'megs.c', 'mes.c', 'protection.c',
    'names.c', 'nodes.c', 'numbers.c', 'obstacles.c', 'packed_text.c', 'printer.c', 'process.c',
    'pseudowires.c', 'restart.c', 'routes.c',
    'schema.c', 'service_ports.c', 'services.c', 'source.c', 'state_file.c', 'suggest.c',
    'targets.c', 'text_file.c', 'tunnels.c', 'values.c', 'vrfs.c', 'writers.c',
    dependencies: config_needs),
  dependencies: config_needs)
