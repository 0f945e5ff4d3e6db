version: 1
timezone: Europe/Vienna

ioServers:
  # The devices exist in memory only. README.md shows how to play the sensors.
  k: { type: dummy, automations: 2 }

points:
  k.{room}.temp: { label: Temperature, room: '{room}', unit: °C, decimals: 1, maxAgeMinutes: 60 }
  k.{room}.window: { label: Window, room: '{room}', kind: sensor, states: { 0: shut, 1: open } }
  k.{room}.valve: { label: Radiator, room: '{room}', kind: valve, overrideMinutes: 90 }
  k.outside: { label: Temperature, room: Outdoors, unit: °C, decimals: 1, maxAgeMinutes: 60 }
  k.wind: { label: Wind, room: Outdoors, unit: m/s, maxAgeMinutes: 10 }
  k.sun: { label: Daylight, room: Outdoors, unit: lx, maxAgeMinutes: 60 }
  k.autom.1: { label: South blinds, room: Outdoors, overrideMinutes: 90 }
  k.autom.2: { label: West blinds, room: Outdoors, overrideMinutes: 90 }
  k.flow: { label: Flow temperature, room: Boiler room, kind: setpoint, unit: °C, overrideMinutes: 240 }
  k.freezer: { label: Freezer, room: Kitchen, unit: °C, decimals: 1, maxAgeMinutes: 60 }
  k.bell: { label: Bell, room: Hall, kind: switch }

calendars:
  public: { country: AT }
  breaks: { file: breaks.ics }

# The relay and the push server are on this machine, so nothing leaves it. Put your own here.
mail: { host: 127.0.0.1, port: 1025, from: school@example.org }
alarms:
  escalation:
    - { push: 'http://127.0.0.1:2586/school' }
    - { afterMinutes: 15, mail: caretaker@example.org }
    - { afterMinutes: 45, mail: office@example.org, only: critical }
