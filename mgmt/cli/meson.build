# The client takes its few files of base/ as sources, and so does without DPDK.
client_sources = files(
  'client.c', 'commands.c', 'main.c', 'ping_report.c', 'socket.c', 'table.c',
  '../../base/clock.c', '../../base/error.c', '../../base/log.c', '../../base/util.c')
client_needs = [jansson]

# pewterd's side.
cli_needs = [base, jansson, libevent]
cli = declare_dependency(
  link_with: static_library('cli',
    'ping.c', 'ping_request.c',
    'commands.c', 'reply.c', 'row.c', 'server.c', 'show.c', 'show_bfd.c', 'show_dataplane.c',
    'show_interfaces.c', 'show_labels.c', 'show_megs.c', 'show_protection.c',
    'show_routes.c', 'show_services.c',
    'show_tunnels.c', 'socket.c',
    dependencies: cli_needs),
  dependencies: cli_needs)
