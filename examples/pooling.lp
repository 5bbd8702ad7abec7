\ Two crudes meet in a tank, whose sulphur content is then unknown. The tank and a
\ third crude are blended into two products, each with a limit on sulphur.
Maximize
 profit: 11 tank_regular + 17 tank_premium + 2 direct_regular + 8 direct_premium - 7 sour - 15 sweet
Subject To
 volume: sour + sweet - tank_regular - tank_premium = 0
 quality: 3.2 sour + 0.8 sweet - [ sulphur * tank_regular + sulphur * tank_premium ] = 0
 regular: - 2.6 tank_regular - 0.5 direct_regular + [ sulphur * tank_regular ] <= 0
 premium: - 1.4 tank_premium + 0.7 direct_premium + [ sulphur * tank_premium ] <= 0
 sell_regular: tank_regular + direct_regular <= 140
 sell_premium: tank_premium + direct_premium <= 90
Bounds
 0.8 <= sulphur <= 3.2
End
