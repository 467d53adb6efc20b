shared_sources = files('commands.c', 'request.c', 'socket.c', 'words.c')

# pewter takes its few files of base/ as sources, and so does without DPDK.
client_base = files('../../base/clock.c', '../../base/error.c', '../../base/log.c',
                    '../../base/util.c')
client_sources = shared_sources + client_base + files(
  'client/arguments.c', 'client/complete.c', 'client/exchange.c', 'client/field.c',
  'client/filter.c', 'client/help.c', 'client/main.c', 'client/monitor_view.c', 'client/output.c',
  'client/ping_view.c', 'client/screen.c', 'client/table.c', 'client/top_view.c')
client_needs = [jansson]

server_sources = shared_sources + files(
  'access.c', 'clear_counters.c', 'clear_macs.c', 'monitor.c', 'ping.c', 'ping_request.c',
  'reply.c', 'row.c', 'server.c', 'show.c', 'show_bfd.c', 'show_dataplane.c', 'show_faults.c',
  'show_interfaces.c', 'show_kernel.c', 'show_labels.c', 'show_ldp.c', 'show_ldp_bindings.c',
  'show_megs.c', 'show_protection.c', 'show_routes.c',
  'show_services.c', 'show_tunnels.c', 'survey.c', 'top.c')
cli_needs = [base, jansson, libevent]

# A folder with commands of its own goes here, and adds to the four lists above.
subdir('bgp')
subdir('configuration')
subdir('packets')

cli = declare_dependency(
  link_with: static_library('cli', server_sources, dependencies: cli_needs),
  dependencies: cli_needs)

custom_target(output: 'pewter.1', capture: true,
  command: executable('write-manual', 'manual.c', 'commands.c', 'words.c', client_base,
                      include_directories: root),
  install: true, install_dir: get_option('mandir') / 'man1')

install_data('client/completion.bash', rename: 'pewter',
             install_dir: get_option('datadir') / 'bash-completion/completions')
