lsr = declare_dependency(
  link_with: static_library('lsr',
    'in_action.c', 'in_segment.c', 'label.c', 'label_space.c', 'label_stack.c', 'lsp.c',
    'mpls_index.c', 'out_segment.c', 'static_route.c', 'tap.c', 'xc.c',
    dependencies: net),
  dependencies: net)
