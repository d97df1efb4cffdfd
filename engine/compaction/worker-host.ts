import { Worker } from 'node:worker_threads'
import { nodeFileSystem } from '../io/node-file-system.js'
import { canShareMemory } from '../memory/chunk.js'
import type { Job, JobResult } from './job.js'
import { type JobReply, type JobRequest, receiveError } from './worker-protocol.js'

const IDLE_MS = 2000
/** After a value this long the worker is replaced, as the surest way to give its buffers back. */
const HUGE_VALUE_BYTES = 2 ** 21
/** Left alone, the young generation of a busy worker grows by tens of megabytes. */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 3, maxOldGenerationSizeMb: 256 }

/** The worker's file, unless an application has bundled this module or it is running from source. */
function workerUrl(): URL | undefined {
  try {
    return /\/(compaction\/worker-host|bundle\/frugal-level\.store)\.js$/.test(import.meta.url)
      ? new URL('./worker.js', import.meta.url)
      : undefined
  } catch {
    return undefined
  }
}

/** One worker thread, and the jobs that it owes. */
class Thread {
  readonly worker: Worker
  readonly waiting = new Map<number, (reply: JobReply | undefined) => void>()
  hasReplied = false
  isBloated = false

  constructor(url: URL, onExit: (thread: Thread) => void) {
    // No flags or preloads of the application: they are not ours to run, and --input-type would stop the worker.
    this.worker = new Worker(url, { execArgv: [], env: {}, resourceLimits: RESOURCE_LIMITS })
    this.worker.on('message', (reply: JobReply) => {
      this.hasReplied = true
      this.waiting.get(reply.id)?.(reply)
    })
    this.worker.on('error', () => {
      // 'exit' follows, and the jobs run again on the main thread, where a lasting error shows itself.
    })
    this.worker.on('exit', () => {
      onExit(this)
      for (const settle of this.waiting.values()) settle(undefined)
    })
  }
}

/** The worker that all stores of this thread share. It starts on first need, and never keeps an idle process alive. */
class WorkerHost {
  private url = canShareMemory ? workerUrl() : undefined
  private thread: Thread | undefined
  private lastId = 0
  private falseStarts = 0
  private cancelIdleTimer: (() => void) | undefined

  /** Resolves to nothing if no worker can start, or if it died before it was done. */
  async run(job: Job): Promise<JobResult | undefined> {
    const thread = this.thread ?? this.start()
    if (thread === undefined) return undefined
    const request: JobRequest = { id: ++this.lastId, job }
    this.cancelIdleTimer?.()
    thread.worker.postMessage(request)
    thread.worker.ref()
    const reply = await new Promise<JobReply | undefined>((resolve) => thread.waiting.set(request.id, resolve))
    thread.waiting.delete(request.id)
    if (reply === undefined) return undefined
    if ('result' in reply && reply.result.longestValue > HUGE_VALUE_BYTES) thread.isBloated = true
    if (thread.waiting.size === 0) {
      thread.worker.unref()
      if (thread.isBloated) await this.stopIfIdle()
      else this.cancelIdleTimer = nodeFileSystem.clock.later(IDLE_MS, () => void this.stopIfIdle())
    }
    if ('error' in reply) throw receiveError(reply.error)
    return reply.result
  }

  async stopIfIdle(): Promise<void> {
    if (this.thread?.waiting.size === 0) await this.stop()
  }

  /** Ends the worker at once. Jobs that it was running are redone. */
  async stop(): Promise<void> {
    const { thread } = this
    this.thread = undefined
    this.cancelIdleTimer?.()
    thread?.worker.ref()
    await thread?.worker.terminate()
  }

  private start(): Thread | undefined {
    if (this.url === undefined) return undefined
    try {
      this.thread = new Thread(this.url, (thread) => {
        if (this.thread !== thread) return
        this.thread = undefined
        this.falseStarts = thread.hasReplied ? 0 : this.falseStarts + 1
        if (this.falseStarts === 3) this.url = undefined
      })
    } catch {
      this.url = undefined // The permission model, or a runtime with no workers.
    }
    return this.thread
  }
}

export const workerHost = new WorkerHost()
