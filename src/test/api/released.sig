#Signature file v4.1
#Version 1.0

CLSS public final !enum io.heapsmith.Algorithm
fld public final static io.heapsmith.Algorithm BEST_FIT
fld public final static io.heapsmith.Algorithm COMPACT
fld public final static io.heapsmith.Algorithm FIRST_FIT
fld public final static io.heapsmith.Algorithm HYBRID
fld public final static io.heapsmith.Algorithm MCKUSICK_KARELS
fld public final static io.heapsmith.Algorithm NEXT_FIT
fld public final static io.heapsmith.Algorithm TLSF
fld public final static io.heapsmith.Algorithm WORST_FIT
meth public java.lang.String toString()
meth public long smallestCapacity()
meth public static io.heapsmith.Algorithm valueOf(java.lang.String)
meth public static io.heapsmith.Algorithm[] values()
supr java.lang.Enum<io.heapsmith.Algorithm>
hfds smallestCapacity

CLSS public final io.heapsmith.AllocationFailedException
meth public long held()
meth public long limit()
meth public long size()
supr java.lang.RuntimeException
hfds held,limit,serialVersionUID,size

CLSS public final io.heapsmith.Allocator
intf java.lang.AutoCloseable
supr java.lang.Object

CLSS public final io.heapsmith.Allocator$Builder
supr java.lang.Object

CLSS public final io.heapsmith.AllocatorStats
cons public init(long,long,long,long,long,long,long,long,io.heapsmith.Algorithm,io.heapsmith.Backend)
meth public final boolean equals(java.lang.Object)
meth public final int hashCode()
meth public final java.lang.String toString()
meth public io.heapsmith.Algorithm algorithm()
meth public io.heapsmith.Backend backend()
meth public long cached()
meth public long failures()
meth public long held()
meth public long limit()
meth public long liveBlocks()
meth public long mappings()
meth public long peak()
meth public long requested()
supr java.lang.Record
hfds algorithm,backend,cached,failures,held,limit,liveBlocks,mappings,peak,requested

CLSS public final !enum io.heapsmith.Backend
fld public final static io.heapsmith.Backend FFM
fld public final static io.heapsmith.Backend JAVA
fld public final static io.heapsmith.Backend JNA
fld public final static io.heapsmith.Backend JNI
meth public boolean isAvailable()
meth public static io.heapsmith.Backend valueOf(java.lang.String)
meth public static io.heapsmith.Backend[] values()
supr java.lang.Enum<io.heapsmith.Backend>

CLSS public final io.heapsmith.Block
intf java.lang.AutoCloseable
meth public boolean isOpen()
meth public byte getByte(long)
meth public char getChar(long)
meth public double getDouble(long)
meth public float getFloat(long)
meth public int getInt(long)
meth public io.heapsmith.Block resize(long)
meth public java.lang.String toString()
meth public java.nio.ByteBuffer asByteBuffer()
meth public long address()
meth public long getLong(long)
meth public long size()
meth public short getShort(long)
meth public void close()
meth public void copyTo(long,io.heapsmith.Block,long,long)
meth public void fill(byte)
meth public void fill(long,long,byte)
meth public void getBytes(long,byte[])
meth public void getBytes(long,byte[],int,int)
meth public void getBytes(long,java.nio.ByteBuffer)
meth public void putByte(long,byte)
meth public void putBytes(long,byte[])
meth public void putBytes(long,byte[],int,int)
meth public void putBytes(long,java.nio.ByteBuffer)
meth public void putChar(long,char)
meth public void putDouble(long,double)
meth public void putFloat(long,float)
meth public void putInt(long,int)
meth public void putLong(long,long)
meth public void putShort(long,short)
supr java.lang.Object
hfds ALIGNMENT_BITS,FILL_SEED,cache,offset,region,shape,size

CLSS public final io.heapsmith.BlockInfo
cons public init(long,long,boolean)
meth public boolean used()
meth public final boolean equals(java.lang.Object)
meth public final int hashCode()
meth public final java.lang.String toString()
meth public long offset()
meth public long size()
supr java.lang.Record
hfds offset,size,used

CLSS public final io.heapsmith.Heap
intf java.lang.AutoCloseable
supr java.lang.Object

CLSS public final io.heapsmith.Heap$Builder
supr java.lang.Object

CLSS public final io.heapsmith.HeapDamagedException
supr java.lang.IllegalStateException
hfds serialVersionUID

CLSS public final io.heapsmith.HeapStats
cons public init(long,long,long,long,long,long,long,long,long)
meth public double fragmentation()
meth public final boolean equals(java.lang.Object)
meth public final int hashCode()
meth public final java.lang.String toString()
meth public long bookkeeping()
meth public long capacity()
meth public long failed()
meth public long free()
meth public long freeBlocks()
meth public long largestFree()
meth public long peak()
meth public long used()
meth public long usedBlocks()
supr java.lang.Record
hfds bookkeeping,capacity,failed,free,freeBlocks,largestFree,peak,used,usedBlocks

CLSS public final io.heapsmith.LeakException
meth public long blocks()
meth public long bytes()
supr java.lang.IllegalStateException
hfds blocks,bytes,serialVersionUID

CLSS public final io.heapsmith.arrow.HeapsmithArrow
meth public static org.apache.arrow.memory.AllocationManager$Factory factory(io.heapsmith.Allocator)
meth public static org.apache.arrow.memory.BufferAllocator rootAllocator(io.heapsmith.Allocator)
supr java.lang.Object
hfds ALIGNMENT
hcls Factory,Manager

CLSS abstract interface io.heapsmith.arrow.package-info
 anno 0 org.jspecify.annotations.NullMarked()

CLSS public final io.heapsmith.netty.HeapsmithByteBufAllocator
cons public init(io.heapsmith.Allocator)
meth protected io.netty.buffer.ByteBuf newDirectBuffer(int,int)
meth protected io.netty.buffer.ByteBuf newHeapBuffer(int,int)
meth public boolean isDirectBufferPooled()
supr io.netty.buffer.AbstractByteBufAllocator
hfds allocator

CLSS abstract interface io.heapsmith.netty.package-info
 anno 0 org.jspecify.annotations.NullMarked()

CLSS abstract interface io.heapsmith.package-info
 anno 0 org.jspecify.annotations.NullMarked()

CLSS public final io.heapsmith.testing.AllocatorCheck
supr java.lang.Object

CLSS public abstract interface io.heapsmith.testing.RegionAllocator
fld public final static long NO_BLOCK = -1
meth public abstract long allocate(long)
meth public abstract void free(long)
meth public long reallocate(long,long)

CLSS abstract interface io.heapsmith.testing.package-info
 anno 0 org.jspecify.annotations.NullMarked()

CLSS public abstract io.netty.buffer.AbstractByteBufAllocator
cons protected init()
cons protected init(boolean)
intf io.netty.buffer.ByteBufAllocator
meth protected abstract io.netty.buffer.ByteBuf newDirectBuffer(int,int)
meth protected abstract io.netty.buffer.ByteBuf newHeapBuffer(int,int)
meth protected static io.netty.buffer.ByteBuf toLeakAwareBuffer(io.netty.buffer.ByteBuf)
meth protected static io.netty.buffer.CompositeByteBuf toLeakAwareBuffer(io.netty.buffer.CompositeByteBuf)
meth public int calculateNewCapacity(int,int)
meth public io.netty.buffer.ByteBuf buffer()
meth public io.netty.buffer.ByteBuf buffer(int)
meth public io.netty.buffer.ByteBuf buffer(int,int)
meth public io.netty.buffer.ByteBuf directBuffer()
meth public io.netty.buffer.ByteBuf directBuffer(int)
meth public io.netty.buffer.ByteBuf directBuffer(int,int)
meth public io.netty.buffer.ByteBuf heapBuffer()
meth public io.netty.buffer.ByteBuf heapBuffer(int)
meth public io.netty.buffer.ByteBuf heapBuffer(int,int)
meth public io.netty.buffer.ByteBuf ioBuffer()
meth public io.netty.buffer.ByteBuf ioBuffer(int)
meth public io.netty.buffer.ByteBuf ioBuffer(int,int)
meth public io.netty.buffer.CompositeByteBuf compositeBuffer()
meth public io.netty.buffer.CompositeByteBuf compositeBuffer(int)
meth public io.netty.buffer.CompositeByteBuf compositeDirectBuffer()
meth public io.netty.buffer.CompositeByteBuf compositeDirectBuffer(int)
meth public io.netty.buffer.CompositeByteBuf compositeHeapBuffer()
meth public io.netty.buffer.CompositeByteBuf compositeHeapBuffer(int)
meth public java.lang.String toString()
supr java.lang.Object
hfds CALCULATE_THRESHOLD,DEFAULT_INITIAL_CAPACITY,DEFAULT_MAX_CAPACITY,DEFAULT_MAX_COMPONENTS,directByDefault,emptyBuf

CLSS public abstract interface io.netty.buffer.ByteBufAllocator
fld public final static io.netty.buffer.ByteBufAllocator DEFAULT
meth public abstract boolean isDirectBufferPooled()
meth public abstract int calculateNewCapacity(int,int)
meth public abstract io.netty.buffer.ByteBuf buffer()
meth public abstract io.netty.buffer.ByteBuf buffer(int)
meth public abstract io.netty.buffer.ByteBuf buffer(int,int)
meth public abstract io.netty.buffer.ByteBuf directBuffer()
meth public abstract io.netty.buffer.ByteBuf directBuffer(int)
meth public abstract io.netty.buffer.ByteBuf directBuffer(int,int)
meth public abstract io.netty.buffer.ByteBuf heapBuffer()
meth public abstract io.netty.buffer.ByteBuf heapBuffer(int)
meth public abstract io.netty.buffer.ByteBuf heapBuffer(int,int)
meth public abstract io.netty.buffer.ByteBuf ioBuffer()
meth public abstract io.netty.buffer.ByteBuf ioBuffer(int)
meth public abstract io.netty.buffer.ByteBuf ioBuffer(int,int)
meth public abstract io.netty.buffer.CompositeByteBuf compositeBuffer()
meth public abstract io.netty.buffer.CompositeByteBuf compositeBuffer(int)
meth public abstract io.netty.buffer.CompositeByteBuf compositeDirectBuffer()
meth public abstract io.netty.buffer.CompositeByteBuf compositeDirectBuffer(int)
meth public abstract io.netty.buffer.CompositeByteBuf compositeHeapBuffer()
meth public abstract io.netty.buffer.CompositeByteBuf compositeHeapBuffer(int)

CLSS public abstract interface java.io.Serializable

CLSS public abstract interface java.lang.AutoCloseable
meth public abstract void close() throws java.lang.Exception

CLSS public abstract interface java.lang.Comparable<%0 extends java.lang.Object>
meth public abstract int compareTo({java.lang.Comparable%0})

CLSS public abstract java.lang.Enum<%0 extends java.lang.Enum<{java.lang.Enum%0}>>
cons protected init(java.lang.String,int)
innr public final static EnumDesc
intf java.io.Serializable
intf java.lang.Comparable<{java.lang.Enum%0}>
intf java.lang.constant.Constable
meth protected final java.lang.Object clone() throws java.lang.CloneNotSupportedException
meth protected final void finalize()
meth public final boolean equals(java.lang.Object)
meth public final int compareTo({java.lang.Enum%0})
meth public final int hashCode()
meth public final int ordinal()
meth public final java.lang.Class<{java.lang.Enum%0}> getDeclaringClass()
meth public final java.lang.String name()
meth public final java.util.Optional<java.lang.Enum$EnumDesc<{java.lang.Enum%0}>> describeConstable()
meth public java.lang.String toString()
meth public static <%0 extends java.lang.Enum<{%%0}>> {%%0} valueOf(java.lang.Class<{%%0}>,java.lang.String)
supr java.lang.Object
hfds name,ordinal

CLSS public java.lang.Exception
cons protected init(java.lang.String,java.lang.Throwable,boolean,boolean)
cons public init()
cons public init(java.lang.String)
cons public init(java.lang.String,java.lang.Throwable)
cons public init(java.lang.Throwable)
supr java.lang.Throwable
hfds serialVersionUID

CLSS public java.lang.IllegalStateException
cons public init()
cons public init(java.lang.String)
cons public init(java.lang.String,java.lang.Throwable)
cons public init(java.lang.Throwable)
supr java.lang.RuntimeException
hfds serialVersionUID

CLSS public java.lang.Object
cons public init()
meth protected java.lang.Object clone() throws java.lang.CloneNotSupportedException
meth protected void finalize() throws java.lang.Throwable
 anno 0 java.lang.Deprecated(boolean forRemoval=false, java.lang.String since="9")
meth public boolean equals(java.lang.Object)
meth public final java.lang.Class<?> getClass()
meth public final void notify()
meth public final void notifyAll()
meth public final void wait() throws java.lang.InterruptedException
meth public final void wait(long) throws java.lang.InterruptedException
meth public final void wait(long,int) throws java.lang.InterruptedException
meth public int hashCode()
meth public java.lang.String toString()

CLSS public abstract java.lang.Record
cons protected init()
meth public abstract boolean equals(java.lang.Object)
meth public abstract int hashCode()
meth public abstract java.lang.String toString()
supr java.lang.Object

CLSS public java.lang.RuntimeException
cons protected init(java.lang.String,java.lang.Throwable,boolean,boolean)
cons public init()
cons public init(java.lang.String)
cons public init(java.lang.String,java.lang.Throwable)
cons public init(java.lang.Throwable)
supr java.lang.Exception
hfds serialVersionUID

CLSS public java.lang.Throwable
cons protected init(java.lang.String,java.lang.Throwable,boolean,boolean)
cons public init()
cons public init(java.lang.String)
cons public init(java.lang.String,java.lang.Throwable)
cons public init(java.lang.Throwable)
intf java.io.Serializable
meth public final java.lang.Throwable[] getSuppressed()
meth public final void addSuppressed(java.lang.Throwable)
meth public java.lang.StackTraceElement[] getStackTrace()
meth public java.lang.String getLocalizedMessage()
meth public java.lang.String getMessage()
meth public java.lang.String toString()
meth public java.lang.Throwable fillInStackTrace()
meth public java.lang.Throwable getCause()
meth public java.lang.Throwable initCause(java.lang.Throwable)
meth public void printStackTrace()
meth public void printStackTrace(java.io.PrintStream)
meth public void printStackTrace(java.io.PrintWriter)
meth public void setStackTrace(java.lang.StackTraceElement[])
supr java.lang.Object
hfds CAUSE_CAPTION,EMPTY_THROWABLE_ARRAY,NULL_CAUSE_MESSAGE,SELF_SUPPRESSION_MESSAGE,SUPPRESSED_CAPTION,SUPPRESSED_SENTINEL,UNASSIGNED_STACK,backtrace,cause,depth,detailMessage,serialVersionUID,stackTrace,suppressedExceptions
hcls PrintStreamOrWriter,SentinelHolder,WrappedPrintStream,WrappedPrintWriter

CLSS public abstract interface java.lang.annotation.Annotation
meth public abstract boolean equals(java.lang.Object)
meth public abstract int hashCode()
meth public abstract java.lang.Class<? extends java.lang.annotation.Annotation> annotationType()
meth public abstract java.lang.String toString()

CLSS public abstract interface !annotation java.lang.annotation.Documented
 anno 0 java.lang.annotation.Documented()
 anno 0 java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy value=RUNTIME)
 anno 0 java.lang.annotation.Target(java.lang.annotation.ElementType[] value=[ANNOTATION_TYPE])
intf java.lang.annotation.Annotation

CLSS public abstract interface !annotation java.lang.annotation.Retention
 anno 0 java.lang.annotation.Documented()
 anno 0 java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy value=RUNTIME)
 anno 0 java.lang.annotation.Target(java.lang.annotation.ElementType[] value=[ANNOTATION_TYPE])
intf java.lang.annotation.Annotation
meth public abstract java.lang.annotation.RetentionPolicy value()

CLSS public abstract interface !annotation java.lang.annotation.Target
 anno 0 java.lang.annotation.Documented()
 anno 0 java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy value=RUNTIME)
 anno 0 java.lang.annotation.Target(java.lang.annotation.ElementType[] value=[ANNOTATION_TYPE])
intf java.lang.annotation.Annotation
meth public abstract java.lang.annotation.ElementType[] value()

CLSS public abstract interface java.lang.constant.Constable
meth public abstract java.util.Optional<? extends java.lang.constant.ConstantDesc> describeConstable()

CLSS public abstract interface !annotation org.jspecify.annotations.NullMarked
 anno 0 java.lang.annotation.Documented()
 anno 0 java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy value=RUNTIME)
 anno 0 java.lang.annotation.Target(java.lang.annotation.ElementType[] value=[MODULE, PACKAGE, TYPE, METHOD, CONSTRUCTOR])
intf java.lang.annotation.Annotation

