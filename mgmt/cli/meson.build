# pewterd's side. The client is in the top meson.build.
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
