import { CodedError } from '../../filters/errors.js'
import { SyncFailure } from '../errors.js'
import type { Job, JobResult } from './job.js'

export interface JobRequest {
  id: number
  job: Job
}

type SystemFields = Pick<NodeJS.ErrnoException, 'message' | 'code' | 'errno' | 'syscall' | 'path'>

/** An error as plain data, since cloning one drops its code and class. */
export interface SentError {
  message: string
  code: string | undefined
  cause: SystemFields | undefined
  isSyncFailure: boolean
}

export type JobReply = { id: number; result: JobResult } | { id: number; error: SentError }

export function sendError(error: unknown): SentError {
  const { message, cause } = error as Error
  return {
    message,
    code: error instanceof CodedError ? error.code : undefined,
    cause: cause instanceof Error ? { ...cause, message: cause.message } : undefined,
    isSyncFailure: error instanceof SyncFailure,
  }
}

export function receiveError({ message, code, cause: fields, isSyncFailure }: SentError): Error {
  const cause = fields && Object.assign(new Error(fields.message), fields)
  if (isSyncFailure) return Object.assign(new SyncFailure('', cause ?? new Error(message)), { message })
  return code === undefined ? new Error(message) : new CodedError(code, message, cause)
}
