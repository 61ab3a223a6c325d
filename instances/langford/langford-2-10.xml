<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[20]"> 0..19 </array>
  </variables>
  <constraints>
    <group>
      <intension> eq(add(%0,%2),%1) </intension>
      <args> x[0] x[1] 2 </args>
      <args> x[2] x[3] 3 </args>
      <args> x[4] x[5] 4 </args>
      <args> x[6] x[7] 5 </args>
      <args> x[8] x[9] 6 </args>
      <args> x[10] x[11] 7 </args>
      <args> x[12] x[13] 8 </args>
      <args> x[14] x[15] 9 </args>
      <args> x[16] x[17] 10 </args>
      <args> x[18] x[19] 11 </args>
    </group>
    <group>
      <intension> ne(%0,%1) </intension>
      <args> x[0] x[2] </args>
      <args> x[0] x[3] </args>
      <args> x[0] x[4] </args>
      <args> x[0] x[5] </args>
      <args> x[0] x[6] </args>
      <args> x[0] x[7] </args>
      <args> x[0] x[8] </args>
      <args> x[0] x[9] </args>
      <args> x[0] x[10] </args>
      <args> x[0] x[11] </args>
      <args> x[0] x[12] </args>
      <args> x[0] x[13] </args>
      <args> x[0] x[14] </args>
      <args> x[0] x[15] </args>
      <args> x[0] x[16] </args>
      <args> x[0] x[17] </args>
      <args> x[0] x[18] </args>
      <args> x[0] x[19] </args>
      <args> x[1] x[2] </args>
      <args> x[1] x[3] </args>
      <args> x[1] x[4] </args>
      <args> x[1] x[5] </args>
      <args> x[1] x[6] </args>
      <args> x[1] x[7] </args>
      <args> x[1] x[8] </args>
      <args> x[1] x[9] </args>
      <args> x[1] x[10] </args>
      <args> x[1] x[11] </args>
      <args> x[1] x[12] </args>
      <args> x[1] x[13] </args>
      <args> x[1] x[14] </args>
      <args> x[1] x[15] </args>
      <args> x[1] x[16] </args>
      <args> x[1] x[17] </args>
      <args> x[1] x[18] </args>
      <args> x[1] x[19] </args>
      <args> x[2] x[4] </args>
      <args> x[2] x[5] </args>
      <args> x[2] x[6] </args>
      <args> x[2] x[7] </args>
      <args> x[2] x[8] </args>
      <args> x[2] x[9] </args>
      <args> x[2] x[10] </args>
      <args> x[2] x[11] </args>
      <args> x[2] x[12] </args>
      <args> x[2] x[13] </args>
      <args> x[2] x[14] </args>
      <args> x[2] x[15] </args>
      <args> x[2] x[16] </args>
      <args> x[2] x[17] </args>
      <args> x[2] x[18] </args>
      <args> x[2] x[19] </args>
      <args> x[3] x[4] </args>
      <args> x[3] x[5] </args>
      <args> x[3] x[6] </args>
      <args> x[3] x[7] </args>
      <args> x[3] x[8] </args>
      <args> x[3] x[9] </args>
      <args> x[3] x[10] </args>
      <args> x[3] x[11] </args>
      <args> x[3] x[12] </args>
      <args> x[3] x[13] </args>
      <args> x[3] x[14] </args>
      <args> x[3] x[15] </args>
      <args> x[3] x[16] </args>
      <args> x[3] x[17] </args>
      <args> x[3] x[18] </args>
      <args> x[3] x[19] </args>
      <args> x[4] x[6] </args>
      <args> x[4] x[7] </args>
      <args> x[4] x[8] </args>
      <args> x[4] x[9] </args>
      <args> x[4] x[10] </args>
      <args> x[4] x[11] </args>
      <args> x[4] x[12] </args>
      <args> x[4] x[13] </args>
      <args> x[4] x[14] </args>
      <args> x[4] x[15] </args>
      <args> x[4] x[16] </args>
      <args> x[4] x[17] </args>
      <args> x[4] x[18] </args>
      <args> x[4] x[19] </args>
      <args> x[5] x[6] </args>
      <args> x[5] x[7] </args>
      <args> x[5] x[8] </args>
      <args> x[5] x[9] </args>
      <args> x[5] x[10] </args>
      <args> x[5] x[11] </args>
      <args> x[5] x[12] </args>
      <args> x[5] x[13] </args>
      <args> x[5] x[14] </args>
      <args> x[5] x[15] </args>
      <args> x[5] x[16] </args>
      <args> x[5] x[17] </args>
      <args> x[5] x[18] </args>
      <args> x[5] x[19] </args>
      <args> x[6] x[8] </args>
      <args> x[6] x[9] </args>
      <args> x[6] x[10] </args>
      <args> x[6] x[11] </args>
      <args> x[6] x[12] </args>
      <args> x[6] x[13] </args>
      <args> x[6] x[14] </args>
      <args> x[6] x[15] </args>
      <args> x[6] x[16] </args>
      <args> x[6] x[17] </args>
      <args> x[6] x[18] </args>
      <args> x[6] x[19] </args>
      <args> x[7] x[8] </args>
      <args> x[7] x[9] </args>
      <args> x[7] x[10] </args>
      <args> x[7] x[11] </args>
      <args> x[7] x[12] </args>
      <args> x[7] x[13] </args>
      <args> x[7] x[14] </args>
      <args> x[7] x[15] </args>
      <args> x[7] x[16] </args>
      <args> x[7] x[17] </args>
      <args> x[7] x[18] </args>
      <args> x[7] x[19] </args>
      <args> x[8] x[10] </args>
      <args> x[8] x[11] </args>
      <args> x[8] x[12] </args>
      <args> x[8] x[13] </args>
      <args> x[8] x[14] </args>
      <args> x[8] x[15] </args>
      <args> x[8] x[16] </args>
      <args> x[8] x[17] </args>
      <args> x[8] x[18] </args>
      <args> x[8] x[19] </args>
      <args> x[9] x[10] </args>
      <args> x[9] x[11] </args>
      <args> x[9] x[12] </args>
      <args> x[9] x[13] </args>
      <args> x[9] x[14] </args>
      <args> x[9] x[15] </args>
      <args> x[9] x[16] </args>
      <args> x[9] x[17] </args>
      <args> x[9] x[18] </args>
      <args> x[9] x[19] </args>
      <args> x[10] x[12] </args>
      <args> x[10] x[13] </args>
      <args> x[10] x[14] </args>
      <args> x[10] x[15] </args>
      <args> x[10] x[16] </args>
      <args> x[10] x[17] </args>
      <args> x[10] x[18] </args>
      <args> x[10] x[19] </args>
      <args> x[11] x[12] </args>
      <args> x[11] x[13] </args>
      <args> x[11] x[14] </args>
      <args> x[11] x[15] </args>
      <args> x[11] x[16] </args>
      <args> x[11] x[17] </args>
      <args> x[11] x[18] </args>
      <args> x[11] x[19] </args>
      <args> x[12] x[14] </args>
      <args> x[12] x[15] </args>
      <args> x[12] x[16] </args>
      <args> x[12] x[17] </args>
      <args> x[12] x[18] </args>
      <args> x[12] x[19] </args>
      <args> x[13] x[14] </args>
      <args> x[13] x[15] </args>
      <args> x[13] x[16] </args>
      <args> x[13] x[17] </args>
      <args> x[13] x[18] </args>
      <args> x[13] x[19] </args>
      <args> x[14] x[16] </args>
      <args> x[14] x[17] </args>
      <args> x[14] x[18] </args>
      <args> x[14] x[19] </args>
      <args> x[15] x[16] </args>
      <args> x[15] x[17] </args>
      <args> x[15] x[18] </args>
      <args> x[15] x[19] </args>
      <args> x[16] x[18] </args>
      <args> x[16] x[19] </args>
      <args> x[17] x[18] </args>
      <args> x[17] x[19] </args>
    </group>
  </constraints>
</instance>
