package io.heapsmith.internal.lab.inspect;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class VmInfoTest {
  @Test
  void readsAHeapOfTwoGenerationsAndTheTrackedMalloc() {
    VmInfo vm =
        VmInfo.parse(
            """
            # Java VM: OpenJDK 64-Bit Server VM (17.0.15+6, mixed mode, sharing)
            Compressed class space mapped at: 0x0000000067000000-0x00000000a7000000, reserved size: 1
            Heap:
             PSYoungGen      total 59904K, used 4000K [0x00007fa391180000, 0x00007fa395400000, 0x00007fa395400000)
              eden space 51712K, 8% used [0x00007fa391180000,0x00007fa39158a538,0x00007fa394400000)
             ParOldGen       total 136704K, used 96K [0x00007fa388c00000, 0x00007fa391180000, 0x00007fa391180000)
             Metaspace       used 134K, committed 384K, reserved 1114112K
              class space    used 4K, committed 128K, reserved 1048576K

              Non-class space:       64.00 MB reserved,       1.50 MB ( <1%) committed,  1 nodes.
                  Class space:        1.00 GB reserved,     128.00 KB ( <1%) committed,  1 nodes.
             bounds [0x00007f83d4ec7000, 0x00007f83d5137000, 0x00007f83dc400000]
            Native Memory Tracking:

            -                    Thread (reserved=18491KB, committed=899KB)
                                        (malloc=40KB #109) (peak=48KB #113)
                                        (arena=24KB #32) (peak=51KB #32)

            -                     Other (reserved=30720KB, committed=30720KB)
                                        (malloc=30720KB #1) (at peak)

            ---------------  S Y S T E M  ---------------
            C-Heap outstanding allocations: 2048K, retained: 1024K
            """);
    assertThat(vm.version()).isEqualTo("17.0.15+6");
    assertThat(vm.heap()).containsExactly(new Range(0x7fa388c00000L, 0x7fa395400000L));
    assertThat(vm.heapUsed()).isEqualTo(4 << 20);
    assertThat(vm.own())
        .containsExactlyInAnyOrder(
            new Range(0x67000000L, 0xa7000000L), new Range(0x7f83d4ec7000L, 0x7f83dc400000L));
    assertThat(vm.metaspace()).isEqualTo(3 << 19);
    assertThat(vm.tracked()).isEqualTo(new VmInfo.Tracked(64 << 10, 30 << 20));
    assertThat(vm.mallocLive()).isEqualTo(2 << 20);
    assertThat(vm.mallocFree()).isEqualTo(1 << 20);
  }

  @Test
  void whatIsMissingOrUnreliableIsUnknown() {
    VmInfo vm = VmInfo.parse("C-Heap outstanding allocations: 2048K (may have wrapped)\n");
    assertThat(vm.heap()).isEmpty();
    assertThat(vm.heapUsed()).isNull();
    assertThat(vm.tracked()).isNull();
    assertThat(vm.mallocLive()).isNull();
    assertThat(vm.mallocFree()).isNull();
  }
}
