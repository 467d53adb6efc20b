signaling_sources += files(
  'addresses.c', 'follow.c', 'given.c', 'install.c', 'kernel.c', 'learned.c', 'leftovers.c',
  'link.c', 'netns.c', 'next_hops.c', 'route_message.c',
)
