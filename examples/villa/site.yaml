version: 1
timezone: Europe/Rome
location: { latitude: 45.46, longitude: 9.19 }

ioServers:
  # The shutter, the gate, the valve and their sensors exist in memory only.
  k: { type: dummy, automations: 1 }
  # The lights. castellan emulate duelux stands in for their gateway on this port; systemtopo.txt names its lamps.
  dali: { type: duelux, model: dlcp4, host: 127.0.0.1, port: 5020, map: emulator, toolsproxy: true }

dataLoggers:
  water: { type: counter, rate: 0.002 }
  power: { type: range }

# Panels for the console.
pages:
  home:
    controls:
      - type: container
        label: Scenes
        controls:
          - type: container
            layout: row
            controls:
              - { type: button, label: Morning, name: scene, param: morning }
              - { type: button, label: Evening, name: scene, param: evening }
              - { type: button, label: Night, name: scene, param: night }
          - { type: text, id: alarm, label: Alarm, value: Not set }
      - type: container
        label: Living room
        controls:
          - { type: slider, label: Lights, point: dali.1.g1, unit: '%' }
          - { type: text, id: dali.1.o5.label, label: Lamp on the stairs }
      - type: container
        label: Outdoors
        controls:
          - { type: switch, label: Garden valve, point: k.valve }
          - { type: button, label: Open the gate, name: gate }
  # For a gardener:  npx castellan user add examples/villa gardener --role operator --pages garden
  garden:
    controls:
      - { type: scheduler, label: Watering, groups: garden, mode: noedit }
