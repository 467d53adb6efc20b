# Scrapes one router in both ways. docs/monitoring.md explains each.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: pewter
    static_configs:
      - targets: ["127.0.0.1:9364"]

  - job_name: pewter-snmp
    metrics_path: /snmp
    params: {module: [pewter]}
    static_configs:
      - targets: ["127.0.0.1:161"]  # the agent
    relabel_configs:
      - {source_labels: [__address__], target_label: __param_target}
      - {source_labels: [__address__], target_label: instance}
      - {target_label: __address__, replacement: "127.0.0.1:9116"}  # the exporter
