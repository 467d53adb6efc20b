signaling_sources += files(
  'address_message.c', 'hello_message.c', 'init_message.c', 'label_message.c', 'message.c',
  'notification_message.c', 'status_code.c',
)
