# All that the clan hall needs of the server: junjo applyconfig game.yaml --game "My game"
policies:
  clan:
    clients: {create: true}
    owned: true
    maxMembers: 30
    maxGroupsPerPlayer: 1
    uniqueNames: true
    disbandWhenEmpty: true
    roles:
      - {name: Leader, priority: 100, founder: true}
      - name: Officer
        priority: 50
        permissions: [junjo.invite, junjo.kick, junjo.assign, junjo.moderate, chat.officers]
      - {name: Veteran, priority: 20, permissions: [junjo.invite]}
      - {name: Recruit, priority: 1, default: true}
    channels:
      general: {}
      officers: {read: chat.officers}
    properties:
      motto: {type: text, maxLength: 80, editable: true}
counters:
  trophies: {resets: week, visibleTo: everyone, audited: false}
config:
  signIn:
    guests: {guests: true}
  players:
    newGuestsPerHour: 200
  chat:
    blockedWords: [grue]
