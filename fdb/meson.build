fdb = declare_dependency(
  link_with: static_library('fdb',
    'bridge.c', 'bridge_port.c', 'bridge_view.c', 'discovery.c', 'mac_flush.c', 'mac_order.c', 'mac_table.c',
    'pw.c', 'pw_ends.c', 'pw_history.c', 'pw_index.c', 'pw_signal.c', 'pw_standby.c', 'pw_status.c',
    'static_mac.c', 'upkeep.c',
    dependencies: lsr),
  dependencies: lsr)
