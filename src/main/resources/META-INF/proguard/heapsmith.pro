# Rules for ProGuard and R8.

# JNA finds C functions by their methods' names, and its own C code finds its classes by theirs.
-keepclassmembers class io.heapsmith.internal.binding.* { native <methods>; }
-keep class com.sun.jna.** { *; }
-keepattributes *Annotation*

# A VarHandle finds this field by its name, and its calls name the class.
-keep class io.heapsmith.internal.pool.Gate { long inside; }
# Flight Recorder reads these by reflection.
-keepclassmembers class io.heapsmith.** extends jdk.jfr.Event { <fields>; }

# Method handles' calls, the adapters' libraries, and the tools that this jar leaves out.
-dontwarn io.heapsmith.**
-dontwarn com.sun.jna.**
