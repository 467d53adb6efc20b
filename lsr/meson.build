lsr = declare_dependency(
  link_with: static_library('lsr',
    'in_action.c', 'in_segment.c', 'label.c', 'label_block.c', 'label_space.c', 'label_stack.c',
    'lsp.c', 'mpls_index.c', 'node_id.c', 'out_segment.c', 'static_route.c', 'tap.c', 'tunnel.c',
    'tunnel_hop.c', 'tunnel_resource.c', 'tunnel_riders.c', 'tunnel_status.c', 'xc.c',
    'xc_opposite.c',
    dependencies: net),
  dependencies: net)
